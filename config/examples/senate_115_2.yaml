# snakemake --cores 2 senate_115_2 --configfile config/examples/senate_115_2.yaml
studies:
  senate_115_2:
    source: senate.gov
    congress: 115
    session: 2
    comparisons:
      by_day: {use: [groups]}
