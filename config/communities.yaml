# Placebos on three further communities; docs/simulation.md says where their files come from.
#   snakemake results/simulation/placebos.csv --cores 2 --configfile config/communities.yaml
studies:
  senate: null
  beetles: null
  digits: null
  fish:
    source: files
    responses: ../shared/samples/field/edna/incidence_matrix.csv
    attributes:
      - ../shared/samples/field/edna/traits.csv::Max_length,Average.Depth,Env_2
      - ../shared/samples/field/edna/reftax_species.csv::family
    read: {min_count: 5, unmatched: drop}
  plants:
    source: files
    responses: ../shared/samples/field/vltava/vltava.xlsx#Vltava spe
    attributes: ../shared/samples/field/vltava/vltava.xlsx#Vltava EIV::light,moist,nutr
    read: {present_above: 0, min_count: 10, unmatched: drop}
  microbes:
    source: files
    responses: ../shared/samples/field/qiime/feature-table.tsv
    attributes: ../shared/samples/field/qiime/taxonomy.tsv
    trees: {kin: ../shared/samples/field/qiime/tree.nwk}
    read: {present_above: 0, min_count: 5}

simulation:
  placebos: 500
  placebos_on: [fish, plants, microbes]
