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
  placebos: 600
  experiments:
    main: {replicates: 1000}
    terms: {replicates: 100}
    baselines: {replicates: 100}
    blanks: {replicates: 1000}
    groups: {replicates: 1000}
    covariate: {replicates: 1000}
    exact: {replicates: 1000}
    constant: {replicates: 1000}
    noise: {replicates: 1000}
    relatives: {replicates: 1000}
    factors: {replicates: 1000}
    fewgroups: {replicates: 1000}
    unequal: {replicates: 1000}
    slopes: {replicates: 1000}
    gaps: {replicates: 1000}
    independent: {replicates: 1000}
    moderators: {replicates: 500}
