# snakemake --cores 2 house_119 --configfile config/examples/house_119.yaml
studies:
  house_119:
    source: voteview
    congress: 119
    chamber: house
