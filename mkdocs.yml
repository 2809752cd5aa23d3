site_name: Rotable
site_description: Spare-parts optimiser for fleets whose repair shops queue
# Plain .html files and no web fonts, so that the site also reads from a folder, with no network.
use_directory_urls: false

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true }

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
            separate_signature: true
            preload_modules: [metric, optimizer]
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Start: index.md
  - Tutorials:
      - A parts list to a plan: tutorials/parts-list.md
      - A depot and its bases: tutorials/network.md
      - A history to a tested plan: tutorials/history.md
      - Planning in a browser: serve.md
  - Your fleet:
      - What to choose: advice.md
      - Operating rules: rules.md
      - Mixed fleets: asset-types.md
      - Demand from a history: history.md
      - Glossary: glossary.md
  - Files and commands:
      - The workbook: workbook.md
      - Reading your own files: reading.md
      - Commands: commands.md
      - The exported plan: exported-plan.md
      - The report: report.md
  - Python:
      - The Python API: python.md
      - rotable: reference/rotable.md
      - queues: reference/queues.md
  - Methods:
      - The model: model.md
      - How a plan is chosen: choosing.md
      - Simulation: simulation.md
      - One repair shop: queues.md
      - Inside the queue methods: queue-methods-internals.md
      - Accuracy and speed: accuracy-and-speed.md
