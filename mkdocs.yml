site_name: gammagn
site_description: The gamma-order generalized normal (exponential power) distribution for Python
theme:
  name: material
  font: false
exclude_docs: "*.py"
nav:
  - index.md
  - shapes.md
  - sampling.md
  - fitting.md
  - risk.md
  - portfolios.md
  - other-data.md
  - prices.md
  - downloads.md
  - cli.md
  - study.md
  - multivariate.md
  - skewed.md
  - adapters.md
  - paper.md
  - compiling.md
  - performance.md
  - architecture.md
  - api.md
markdown_extensions:
  - pymdownx.superfences
validation:
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            show_root_heading: true
            show_source: false
            show_bases: false
            heading_level: 3
