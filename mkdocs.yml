site_name: brickwork
site_dir: build/site
strict: true
theme: readthedocs
hooks: [docs/site_hooks.py]
exclude_docs: site_hooks.py
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            heading_level: 3
            members: false
            merge_init_into_class: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - README.md
  - Tutorials:
      - tutorials/campaigns.md
      - tutorials/lot-sizing.md
      - tutorials/capacity.md
  - Guides:
      - when-to-use.md
      - modelling.md
      - allocate.md
      - stochastic.md
      - labels.md
      - cluster.md
  - Reference:
      - reference.md
      - api.md
      - formats.md
      - tables.md
      - benchmarks.md
      - glossary.md
  - Inside:
      - architecture.md
      - n-fold-engine.md
      - packing-engine.md
      - theory.md
      - CONTRIBUTING.md
