site_name: campusfit
site_description: Fit compartment models of drinking to campus surveys
strict: true
use_directory_urls: false  # so that the built site also opens straight from disk
hooks: [doctools/hooks.py]
watch: [README.md]

theme:
  name: material
  font: false  # the site fetches nothing from another host
  palette: { primary: blue grey }
  features: [navigation.sections, navigation.footer]
extra_css: [site.css]

markdown_extensions:
  - md_in_html
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc: { permalink: true, toc_depth: 3 }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

not_in_nav: |
  /CITATION.cff.md
  /LICENSE.md
  /data/
  /models/
  /reports/

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/survey-to-decision.md
      - tutorials/model-to-fit.md
  - How-to guides:
      - how-to/app.md
      - how-to/surveys.md
      - how-to/fit.md
      - how-to/subgroups.md
      - how-to/policies.md
      - how-to/calibrate.md
      - how-to/simulate.md
      - how-to/estimate.md
      - how-to/analyze.md
      - how-to/python.md
      - how-to/scale-out.md
      - how-to/reproduce.md
      - how-to/contributing.md
  - Explanation:
      - explanation/college-model.md
      - explanation/own-rates.md
      - explanation/shared-scale.md
      - explanation/subgroups.md
      - explanation/decisions.md
      - explanation/calibration.md
      - explanation/estimation.md
      - explanation/numerics.md
      - explanation/architecture.md
  - Reference:
      - reference/glossary.md
      - reference/commands.md
      - reference/api.md
      - reference/results.md
      - reference/outputs.md
      - reference/survey-tables.md
      - reference/rules-files.md
      - reference/instruments.md
      - reference/model-files.md
      - reference/performance.md
