rule fit_study:
    input:
        **rules.clean_study.output,
        matrices=rules.build_similarities.output.matrices,
    output:
        fit=fit_files("results/{study}"),
    log:
        "results/logs/fit_study/{study}.log",
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=8000,
        runtime=60,
    params:
        **step("fit", lambda wildcards: targets.fit_settings(**wildcards)),
    shell:
        RUN_STEP


use rule fit_study as fit_comparison with:
    output:
        fit=fit_files("results/{study}/comparisons/{comparison}"),
    log:
        "results/logs/fit_comparison/{study}/{comparison}.log",
    threads: 1
