rule simulate_batch:
    output:
        batch="results/simulation/batches/{experiment}/n{n}_p{p}_K{K}/{first}-{last}.csv",
    log:
        "results/logs/simulate_batch/{experiment}/n{n}_p{p}_K{K}/{first}-{last}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        **step("simulate", lambda _: {"seed": config["simulation"]["seed"]}),
    shell:
        RUN_STEP
