rule fit_study:
    input:
        **rules.clean_study.output,
    output:
        fit=kept_on_failure(map(in_study, layout.FIT_FILES)),
        matrices="results/{study}/similarities.npz",
        overview="results/{study}/similarities.csv",
    log:
        "results/logs/fit_study/{study}.log",
    conda:
        ENVIRONMENT
    threads: lambda wildcards: fit_threads(wildcards.study)
    resources:
        mem_mb=8000,
        runtime=60,
    params:
        **step("fit", lambda wildcards: fit_settings(config["studies"][wildcards.study])),
    shell:
        RUN_STEP


for study, entry in config["studies"].items():
    if entry["comparisons"]:

        rule:
            name:
                f"fit_comparisons_of_{study}"
            input:
                **cleaned(study),
            output:
                fits=kept_on_failure(outputs.comparison_files(study, entry, layout.FIT_FILES)),
                settings=outputs.comparison_settings(study, entry),
            log:
                f"results/logs/fit_comparisons/{study}.log",
            conda:
                ENVIRONMENT
            threads: fit_threads(study)
            resources:
                mem_mb=8000,
                runtime=60,
            params:
                **step("fit_comparisons", comparisons_of(study)),
            shell:
                RUN_STEP
