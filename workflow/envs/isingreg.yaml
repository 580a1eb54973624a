# Only for --software-deployment-method conda. Paths are relative to .snakemake/conda/.
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint ../../requirements.txt
      - ../..[workflow]
