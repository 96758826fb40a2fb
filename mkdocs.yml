site_name: gotl
site_description: Heating control that works from the first day, by transfer from other houses
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/link_examples.py]

theme:
  name: material
  font: false  # the site loads nothing from other hosts
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Overview: index.md
  - Start:
      - start/install.md
      - start/first-season.md
      - start/first-sweep.md
      - start/home-assistant.md
  - Guides:
      - guides/whole-house.md
      - guides/heat-pump.md
      - guides/sweeps.md
      - guides/transfer.md
      - guides/your-building.md
      - guides/measurements.md
      - guides/own-parts.md
      - guides/gymnasium.md
      - guides/boptest.md
      - guides/export-fmu.md
      - guides/home-assistant.md
      - guides/by-http.md
      - guides/service.md
  - Concepts:
      - concepts/method.md
      - concepts/predictors.md
      - concepts/planning.md
      - concepts/safety.md
      - concepts/architecture.md
  - results.md
  - Reference:
      - Contents: reference/index.md
      - reference/commands.md
      - reference/settings.md
      - reference/house-files.md
      - Python API: reference/api.md
      - HTTP: reference/http.md
      - reference/glossary.md
      - reference/files.md
      - reference/studies.md
      - reference/baselines.md
      - reference/prices.md
      - reference/devices.md
      - reference/predictors.md
      - reference/faults.md
      - reference/shipped-house.md
      - reference/energyplus.md
      - reference/your-fmu.md
      - reference/boptest.md
      - reference/logs.md
      - reference/inputs.md
      - reference/exported-fmu.md
      - reference/own-parts.md
      - reference/gymnasium.md
      - reference/service.md
      - reference/home-assistant.md
      - reference/platforms.md
