"""The checked config as a file, for the steps that look at all studies."""

import json
from dataclasses import astuple
from pathlib import Path

from qudec.sampling.store.revisions import revision
from qudec.workflow.config.loading import Config, parse_config
from qudec.workflow.config.plugins import use_plugin_folders
from qudec.workflow.jobs.tasks import require_revision


def settings_text(config: Config) -> str:
    """All that decides the results: the config, and the revision of each study's code."""
    revisions = {study.name: revision(study.method) for study in config.studies}
    methods = [
        method
        for study in config.studies
        if study.method.source.is_toric_code_capacity
        for method in study.method.members or [study.method]
    ]
    code = {method.name: revision(method) for method in methods}
    record = {"seed": config.seed, "revisions": revisions, "code": code, "config": config.as_dict()}
    # What a circuit tells can change while its model, and so its counts, stay.
    extents = {
        study.name: [
            astuple(study.method.source.shape(size, dimension))
            for dimension in study.dimensions
            for size in study.sizes_at(dimension)
        ]
        for study in config.studies
        if study.method.source.is_known_by_content
    }
    record |= {"extents": extents} if extents else {}
    return json.dumps(record | {"most_jobs": config.limits["jobs"]})


def read_settings(path: Path) -> Config:
    use_plugin_folders()
    settings = json.loads(path.read_bytes())
    limits = {"limits": {"jobs": settings["most_jobs"]}}
    config = parse_config(settings["config"] | limits, feasible=True)
    for study in config.studies:
        require_revision(study.method, settings["revisions"][study.name])
    return config
