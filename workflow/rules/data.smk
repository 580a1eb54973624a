# Downloading and cleaning may need the network, which compute nodes often lack.
localrules:
    download_sources,
    clean_study,


rule download_sources:
    output:
        sources="results/{study}/sources.json",
    log:
        "results/logs/download_sources/{study}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        **step("download", lambda wildcards: targets.source_settings(wildcards.study)),
    shell:
        RUN_STEP


rule clean_study:
    input:
        unpack(lambda wildcards: targets.raw_inputs(wildcards.study)),
    output:
        responses="results/{study}/responses.csv",
        attributes="results/{study}/attributes.csv",
        data=directory("results/{study}/data"),
    log:
        "results/logs/clean_study/{study}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=4000,
        runtime=20,
    params:
        **step("clean", lambda wildcards: targets.source_settings(wildcards.study)),
    shell:
        RUN_STEP


rule build_similarities:
    input:
        **rules.clean_study.output,
    output:
        matrices="results/{study}/similarities.npz",
        overview="results/{study}/similarities.csv",
    log:
        "results/logs/build_similarities/{study}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=4000,
        runtime=10,
    params:
        **step("similarities"),
    shell:
        RUN_STEP
