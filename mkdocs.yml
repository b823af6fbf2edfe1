site_name: gammagn
site_description: The gamma-order generalized normal (exponential power) distribution for Python
use_directory_urls: false  # So that the built site opens from a folder
theme:
  name: material
  font: false  # The theme would fetch one from the network.
  features: [navigation.sections, content.code.copy]
extra_css: [formulas.css]
exclude_docs: |
  *.py
  __pycache__/
nav:
  - Overview: index.md
  - Learning:
      - getting-started.md
      - shapes.md
      - sampling.md
      - fitting.md
      - risk.md
  - How-to:
      - prices.md
      - downloads.md
      - portfolios.md
      - other-data.md
      - skewed.md
      - multivariate.md
      - regression.md
      - adapters.md
      - numba.md
      - compiling.md
      - upgrading.md
  - Reference:
      - api.md
      - api/ggd.md
      - api/skew_gammagn.md
      - api/multivariate.md
      - api/tools.md
      - api/prices.md
      - api/fits.md
      - api/risk.md
      - api/adapters.md
      - cli.md
      - messages.md
  - Method:
      - algorithms.md
      - coverage.md
      - forecasts.md
      - performance.md
      - study.md
      - paper.md
  - Development:
      - contributing.md
      - architecture.md
markdown_extensions:
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}
hooks: [docs/_build/formulas.py, docs/_build/signatures.py]
validation:
  anchors: warn
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/_build/signatures.py]
            members_order: source
            merge_init_into_class: true
            filters: ["!^_"]
            separate_signature: true
            show_root_heading: true
            show_source: false
            show_bases: false
            heading_level: 2
