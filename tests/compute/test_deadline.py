import math
from threading import Event

import pytest

from prnopt.compute.deadline import NO_DEADLINE, Deadline, OutOfTime


def test_a_deadline_only_ever_comes_nearer():
    hour = NO_DEADLINE.within(3600)
    assert hour.within(7200).end == hour.end
    assert hour.share(0.5).seconds_left <= 1800 and NO_DEADLINE.share(0.5).seconds_left == math.inf


def test_a_stop_ends_all_that_derives_from_it_but_work_whose_deadline_is_lifted():
    stop = Event()
    deadline = Deadline(3).until(stop).within(3600).with_workers(2)
    deadline.check()
    stop.set()
    with pytest.raises(OutOfTime):
        deadline.check()
    assert deadline.lifted() == Deadline(2)
