import time
from threading import Event

import numpy as np
import pytest

from prnopt.compute.deadline import NO_DEADLINE, Deadline, OutOfTime
from prnopt.compute.parallel import collect, in_chunks, run_concurrently


@pytest.mark.parametrize("workers", [1, 3])
def test_chunks_cover_every_item_once_and_in_order(workers):
    assert in_chunks(lambda *span: span, 10, Deadline(workers), 4) == [(0, 4), (4, 8), (8, 10)]
    assert in_chunks(lambda *span: span, 0, Deadline(workers), 4) == []


@pytest.mark.parametrize("workers", [1, 3])
def test_work_that_is_called_off_raises_rather_than_return_a_part(workers):
    stop = Event()
    with pytest.raises(OutOfTime):
        in_chunks(lambda *_: stop.set(), 100, Deadline(workers).until(stop), 1)


@pytest.mark.parametrize("workers", [1, 3])
def test_output_that_outgrows_its_buffer_is_collected_whole(workers):
    wanted = [3, 0, 20_000, 1, 300_000, 0, 5]

    def fill(batch):
        first, last, out, sizes = batch
        used = 0
        for item in range(first, last):
            if used + wanted[item] > len(out):
                return item
            out[used : used + wanted[item]], sizes[item] = item, wanted[item]
            used += wanted[item]
        return last

    lists = collect(fill, len(wanted), np.empty(0, np.int32), Deadline(workers), chunk=3)
    assert lists.sizes.tolist() == wanted and (lists.items == lists.row_ids).all()


def wait_to_be_stopped(deadline):
    while True:
        deadline.check()
        time.sleep(0.001)


def test_one_tasks_error_stops_the_others_and_comes_through():
    with pytest.raises(ZeroDivisionError):
        run_concurrently([wait_to_be_stopped, lambda _: 1 / 0], NO_DEADLINE)


def test_running_out_of_time_is_no_error_for_tasks():
    done = []
    run_concurrently([wait_to_be_stopped, done.append], Deadline(2).within(0.01))
    assert [deadline.workers for deadline in done] == [1]
