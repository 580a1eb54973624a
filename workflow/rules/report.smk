# Its inputs depend on which sources this machine can reach.
localrules:
    render_index,


rule plot_study:
    input:
        **rules.fit_study.input,
        fit=rules.fit_study.output.fit,
    output:
        **figures("results/{study}/figures", layout.STUDY_FIGURES, "{study}"),
    log:
        "results/logs/plot_study/{study}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=4000,
        runtime=20,
    params:
        **step("plot_study"),
    shell:
        RUN_STEP


rule report_study:
    input:
        **rules.plot_study.input,
        comparisons=lambda wildcards: targets.comparisons(wildcards.study),
    output:
        page=captioned("results/{study}/report.html", "report", "{study}"),
        table=tables("results/{study}/table"),
        description=tables("results/{study}/description"),
        comparison=tables("results/{study}/comparison"),
    log:
        "results/logs/report_study/{study}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=4000,
        runtime=10,
    params:
        **step("report_study"),
    shell:
        RUN_STEP


rule reproduce_senate:
    input:
        **rules.plot_study.input,
    output:
        table=tables("results/{study}/table3"),
        figure_png=captioned("results/{study}/figure1.png", "figure1", "{study}"),
        figure_pdf="results/{study}/figure1.pdf",
        facts="results/{study}/figure1.json",
    log:
        "results/logs/reproduce_senate/{study}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **step("reproduce_senate"),
    shell:
        RUN_STEP


rule render_index:
    input:
        files=lambda _: targets.everything(),
    output:
        page="results/index.html",
    log:
        "results/logs/render_index.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **step("index", lambda _: targets.contents()),
    shell:
        RUN_STEP
