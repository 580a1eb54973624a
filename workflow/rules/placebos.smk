rule run_placebos:
    input:
        **rules.clean_study.output,
    output:
        batch=batches.PLACEBO_PATTERN,
    log:
        "results/logs/run_placebos/{study}/{first}-{last}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        **step("run_placebos", lambda wildcards: placebo_settings(config, wildcards.study)),
    shell:
        RUN_STEP


rule summarize_placebos:
    input:
        batches=planned(lambda _: targets.placebo_batches()),
    output:
        summary=outputs.PLACEBO_SUMMARY,
        table=outputs.placebo_tables(),
    log:
        "results/logs/summarize_placebos.log",
    localrule: True  # its inputs depend on which sources this machine can reach
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **step("summarize_placebos"),
    shell:
        RUN_STEP


rule predict_held_out:
    input:
        studies=planned(
            lambda _: [x for study in targets.held_out_studies() for x in cleaned(study).values()]
        ),
    output:
        table=outputs.held_out_tables(),
    log:
        "results/logs/predict_held_out.log",
    localrule: True  # its inputs depend on which sources this machine can reach
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        **step(
            "predict_held_out",
            lambda _: simulation_seed(_) | {"plan": config["simulation"]["held_out"]},
        ),
    shell:
        RUN_STEP
