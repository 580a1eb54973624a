# The full-size run behind reports/:
#   snakemake --cores 2 --configfile config/paper.yaml
studies:
  senate:
    fit: {bootstrap: 1000}
  beetles:
    fit: {bootstrap: 1000}

series:
  senate_century: {publish: true}

simulation:
  experiments:
    main: {replicates: 1000}
    terms: {replicates: 100}
    baselines: {replicates: 100}
    blanks: {replicates: 1000}
    groups: {replicates: 1000}
    covariate: {replicates: 1000}
