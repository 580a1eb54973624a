usage:
  mandatory-flags:
    desc: Install the package beside Snakemake first, with `pip install '.[workflow]'` in a clone.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
