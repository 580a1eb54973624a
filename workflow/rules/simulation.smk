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


rule summarize_experiment:
    input:
        batches=lambda wildcards: batches.batch_files(
            rules.simulate_batch.output.batch, config["simulation"], wildcards.experiment
        ),
    output:
        summary="results/simulation/experiments/{experiment}.csv",
    log:
        "results/logs/summarize_experiment/{experiment}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        **step("summarize"),
    shell:
        RUN_STEP


rule tabulate_experiment:
    input:
        summary=rules.summarize_experiment.output.summary,
    output:
        tables=tables("results/simulation/tables/{experiment}"),
    log:
        "results/logs/tabulate_experiment/{experiment}.log",
    wildcard_constraints:
        experiment="terms|baselines|blanks|groups|covariate",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **step("tabulate_simulation"),
    shell:
        RUN_STEP


rule tabulate_simulation:
    input:
        summary="results/simulation/experiments/main.csv",
    output:
        tables=[
            path
            for name in layout.MAIN_TABLES
            for path in tables(f"results/simulation/tables/{name}")
        ],
        preset=captioned("results/simulation/summary.csv", "summary", "simulation"),
        default="results/simulation/summary_default.csv",
    log:
        "results/logs/tabulate_simulation.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **step("tabulate_simulation"),
    shell:
        RUN_STEP


rule plot_simulation:
    input:
        summary=rules.tabulate_simulation.input.summary,
    output:
        **figures("results/simulation/figures", layout.SIMULATION_FIGURES, "simulation"),
    log:
        "results/logs/plot_simulation.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **step("plot_simulation"),
    shell:
        RUN_STEP
