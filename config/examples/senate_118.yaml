# Does party bind senators more on nominations than on other votes? See the term party:nomination=yes.
# snakemake --cores 2 senate_118 --configfile config/examples/senate_118.yaml
studies:
  senate_118:
    source: voteview
    congress: 118
    fit: {moderators: [nomination], use: [groups]}
