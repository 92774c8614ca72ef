# After all rules: find what is out of date, and show the run, and keep its records.

if workflow.is_main_process:
    with plain_errors():
        CHECKSUMS = hooks.before_planning(workflow, SCHEDULE)
    DISPLAY = hooks.attach_display(workflow, SCHEDULE)


onstart:
    with plain_errors():
        hooks.on_start(workflow, SCHEDULE, DISPLAY)


onsuccess:
    hooks.on_end(CHECKSUMS, DISPLAY, has_succeeded=True)


onerror:
    hooks.on_end(CHECKSUMS, DISPLAY, has_succeeded=False)
