# Build the manual with: mkdocs build --strict -f docs/site/mkdocs.yml
site_name: rbd
docs_dir: ..
site_dir: ../../build/site
exclude_docs: |
  /site/mkdocs.yml
  *.dot
use_directory_urls: false  # so that the site works from a folder, and <img> tags find their pictures

theme:
  name: readthedocs
  highlightjs: false  # it would be loaded from another host
extra_css: [site/style.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight: {use_pygments: false}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [../..]
          options:
            docstring_style: google
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            filters: ["!^_"]
            inherited_members: [to_dict, csv]
            separate_signature: true
            show_bases: false
            show_root_toc_entry: false
            show_source: false

nav:
  - Home: index.md
  - tutorial.md
  - jobs.md
  - editor.md
  - Describe a system:
      - file-format.md
      - one-line.md
      - parts.md
      - common-causes.md
      - changes.md
      - tables.md
      - networks.md
      - fault-trees.md
  - Ask a question:
      - lifetimes.md
      - missions.md
      - repair.md
      - maintenance.md
      - capacity.md
      - safety.md
      - requirements.md
      - comparing.md
      - design.md
      - optimising.md
      - failure-data.md
      - showing.md
      - reports.md
  - Look up:
      - commands.md
      - python.md
      - api.md
      - glossary.md
      - methods.md
      - limits.md
      - performance.md
      - releases.md
      - references.md
  - Contribute:
      - contributing.md
      - architecture.md
