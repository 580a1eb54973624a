rule simulate_batch:
    output:
        batches=batches.PATTERN,
    log:
        "results/logs/simulate_batch/{experiment}/n{n}_p{p}_K{K}/{first}-{last}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        **step("simulate", simulation_seed),
    shell:
        RUN_STEP


# Having no wildcards, these take precedence over the rule above.
for bundle, files in batches.bundles(config["simulation"]).items():

    rule:
        name:
            f"simulate_bundle_{bundle}"
        input:
            unless_part_is_asked,
        output:
            batches=files,
        log:
            f"results/logs/simulate_bundle/{bundle}.log",
        priority: 1  # the longest jobs start first
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=2000,
            runtime=60,
        params:
            **step("simulate", simulation_seed),
        shell:
            RUN_STEP


rule summarize_simulation:
    input:
        planned(lambda _: targets.guard_simulation()),
        unless_part_is_asked,
        **batches.batch_files(config["simulation"]),
    output:
        summaries=outputs.summary_files(targets.experiments),
    log:
        "results/logs/summarize_simulation.log",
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


rule report_simulation:
    input:
        unless_part_is_asked,
        **rules.summarize_simulation.output,
    output:
        **main_experiment_reports(),
        tables=outputs.simulation_tables(targets.experiments),
    log:
        "results/logs/report_simulation.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **step("report_simulation"),
    shell:
        RUN_STEP


use rule summarize_simulation as summarize_experiment with:
    input:
        planned(lambda _: targets.guard_simulation()),
        unpack(batches_of_experiment),
    output:
        summaries=outputs.summary_files(["{experiment}"]),
    log:
        "results/logs/summarize_experiment/{experiment}.log",
    wildcard_constraints:
        experiment=one_of(targets.experiments),


use rule report_simulation as tabulate_experiments with:
    input:
        summaries=summaries_behind_table,
    output:
        tables=tables("results/simulation/tables/{table}"),
    log:
        "results/logs/tabulate_experiments/{table}.log",
    wildcard_constraints:
        table=one_of(layout.table_names(targets.experiments)),


if "main" in targets.experiments:

    use rule report_simulation as report_main_experiment with:
        input:
            summaries=outputs.summary_files(["main"]),
        output:
            **main_experiment_reports(),
        log:
            "results/logs/report_main_experiment.log",

    ruleorder: report_simulation > report_main_experiment
