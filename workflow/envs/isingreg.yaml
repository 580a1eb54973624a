# For --software-deployment-method conda. The workflow adds this clone, by its absolute path.
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
