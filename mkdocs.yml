# `scripts/manual` builds this site. scripts/manual_pages.py adds its home page, API reference and navigation.
site_name: prnopt
site_dir: build/manual
use_directory_urls: false  # So that the pages also open from the disk.
hooks: [scripts/manual_pages.py]
watch: [prnopt, README.md]

theme:
  name: readthedocs
  highlightjs: false  # It would be fetched from the network. Pygments colours the code instead.
  navigation_depth: 3
extra_css: [site.css]

markdown_extensions:
  - tables
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  links: {anchors: warn, absolute_links: warn, unrecognized_links: warn}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            members_order: source
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            separate_signature: true
            show_signature_annotations: true
