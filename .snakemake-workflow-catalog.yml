usage:
  mandatory-flags:
    desc: Install the package beside Snakemake first, with `pip install '.[workflow]'` in a clone.
    flags: ""
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
