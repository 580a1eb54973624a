# snakemake --cores 2 hobbies --configfile config/examples/own_data.yaml
studies:
  hobbies:
    source: files
    responses: examples/responses.csv
    attributes: examples/attributes.csv
    fit: {bootstrap: 200}
