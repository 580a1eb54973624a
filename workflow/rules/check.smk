rule gather_replicates:
    input:
        planned(lambda _: targets.guard_simulation()),
        batches=batches.first_batch_files(config["simulation"]),
    output:
        replicates=outputs.FIRST_REPLICATES,
    log:
        "results/logs/gather_replicates.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **step("gather_replicates", lambda _: batches.CHECKED_REPLICATES),
    shell:
        RUN_STEP


use rule gather_replicates as gather_checked_replicates with:
    input:
        planned(lambda _: targets.guard_simulation()),
        batches=batches.checked_batch_files(),
    output:
        replicates=outputs.CHECKED_REPLICATES,
    log:
        "results/logs/gather_checked_replicates.log",


# Neither rule has an output, so each runs whenever it is asked for.
rule check:
    input:
        **targets.checked(),
        replicates=rules.gather_checked_replicates.output.replicates,
    log:
        "results/logs/check.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **step("check", lambda _: {"reports": config["reports"]}),
    shell:
        RUN_STEP


rule publish:
    input:
        page=rules.render_index.output.page,
        files=planned(lambda _: targets.published()),
    log:
        "results/logs/publish.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **step(
            "publish",
            lambda _: {"reports": config["reports"], "contents": targets.published_contents()},
        ),
    shell:
        RUN_STEP
