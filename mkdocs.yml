# The server builds the manual when it is first opened, and serves it under /manual/.
# To preview it while you write: .venv/bin/mkdocs serve
site_name: epidash
use_directory_urls: false
theme:
  name: null
  custom_dir: docs/theme
  include_search_page: false
  search_index_only: false
hooks: [docs/theme/credits.py]
exclude_docs: |
  /theme/
markdown_extensions:
  - toc:
      permalink: "#"
      slugify: !!python/name:markdown.extensions.toc.slugify_unicode
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start here: index.md
  - Tutorials:
      - A first outbreak: tutorials/first-outbreak.md
      - From cases to a decision: tutorials/cases-to-decision.md
      - A threshold study: tutorials/threshold-study.md
  - Em português:
      - Comece aqui: pt/index.md
      - Um primeiro surto: pt/first-outbreak.md
      - Dos casos a uma decisão: pt/cases-to-decision.md
      - Um estudo de limiar: pt/threshold-study.md
  - Guides:
      - Using the page: usage.md
      - When not to trust a model: assumptions.md
      - Glossary: glossary.md
      - Ages, beds and vaccines: planning.md
      - Ranges and seeking: ranges.md
      - Sweeps: sweeps.md
      - From the theses: theses.md
      - A model of your own: own-model.md
      - Tables of cases: files.md
      - Maps, trips and graphs: maps-and-graphs.md
  - Studies:
      - Population: studies/population.md
      - Moving agents: studies/agents.md
      - Small world: studies/sites.md
      - Mobility: studies/mobility.md
      - Brazil, with no file: studies/brazil.md
      - Multigraph: studies/multigraph.md
      - Outbreaks on a network: studies/outbreak.md
      - Rₜ from cases: studies/rt.md
      - Fit a model: studies/fit.md
      - Scaling: studies/scaling.md
      - Clusters: studies/clusters.md
      - Compare: studies/compare.md
  - Reference:
      - Scenario fields: fields.md
      - Python, commands and HTTP: interfaces.md
      - Languages: translation.md
      - Deployment: deployment.md
      - Validation: validation.md
      - Benchmarks: benchmarks.md
      - Data and credits: data/README.md
  - For contributors:
      - Contributing: contributing.md
      - Architecture: architecture.md
