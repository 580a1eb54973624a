rule fit_congress:
    input:
        planned(lambda wildcards: targets.guard_congress(**wildcards)),
    output:
        evidence="results/{series}/congresses/{congress}.csv",
        facts="results/{series}/congresses/{congress}.json",
    log:
        "results/logs/fit_congress/{series}/{congress}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=4000,
        runtime=30,
    params:
        **step("fit_congress", congress_of),
    shell:
        RUN_STEP


rule report_series:
    input:
        unpack(planned(lambda wildcards: targets.congress_inputs(wildcards.series))),
    output:
        **figures("results/{series}", ["series"], "{series}"),
        table="results/{series}/series.csv",
        page=captioned("results/{series}/report.html", "report", "{series}"),
        findings="results/{series}/findings.md",
    log:
        "results/logs/report_series/{series}.log",
    localrule: True  # its inputs depend on which sources this machine can reach
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **step("report_series", lambda wildcards: targets.series_settings(wildcards.series)),
    shell:
        RUN_STEP
