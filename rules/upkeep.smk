# After all rules: find what is out of date, and keep the records of a run.

if workflow.is_main_process:
    with plain_errors():
        CHECKSUMS = hooks.before_planning(workflow, SCHEDULE)


onstart:
    with plain_errors():
        hooks.on_start(workflow, SCHEDULE)


onsuccess:
    hooks.on_end(CHECKSUMS)


onerror:
    hooks.on_end(CHECKSUMS)
