"""The flags that choose a code, a noise and a decoder's options, which commands share."""

import argparse
from pathlib import Path
from typing import Any

from qudec.models.registry import CODES, NOISES
from qudec.models.setting import Setting
from qudec.sampling.model_sources import TORIC_CODE_CAPACITY as DEFAULT
from qudec.sampling.model_sources import model_source
from qudec.workflow.config.plugins import use_plugin_folders
from qudec.workflow.config.typed_yaml import parse_yaml


def add_experiment_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--code",
        help=f"{', '.join(CODES)}, or a mapping in braces as in a config; default: {DEFAULT.code}",
    )
    parser.add_argument(
        "--noise",
        help=f"{', '.join(NOISES)}, or such a mapping; default: {DEFAULT.noise}",
    )
    parser.add_argument(
        "--rounds", help="the rounds of measurement: a number, or L (the default), 2L and so on"
    )
    parser.add_argument("--measurement-ratio", metavar="R", help="a measurement fails with R × p")
    parser.add_argument("--model", help="module:function, in place of a code and a noise")


def add_option_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--option",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="an option of the decoder, such as sweeps=20 or 'depth=[1,1]'; may be repeated",
    )


def code_entry(args: argparse.Namespace) -> Any:
    """A study's `code`: a name, or a mapping as in a config."""
    return parse_yaml(args.code) if "{" in (args.code or "") else args.code


def noise_entry(args: argparse.Namespace) -> dict[str, Any] | None:
    """A study's `noise`. `--noise` is a name, or a mapping as in a config."""
    noise = parse_yaml(args.noise) if "{" in (args.noise or "") else {"name": args.noise}
    given = {"rounds": args.rounds, "measurement_ratio": args.measurement_ratio}
    if not isinstance(noise, dict):
        raise ValueError(f"--noise {args.noise}: write a name, or a mapping in braces.")
    noise |= {key: parse_yaml(text) for key, text in given.items() if text is not None}
    noise = {key: value for key, value in noise.items() if value is not None}
    return {"name": DEFAULT.noise} | noise if noise else None


def chosen_setting(args: argparse.Namespace) -> Setting:
    """The one point that the flags name, with `--dimension`, `--size` and `--p`."""
    use_plugin_folders([Path.cwd()])
    try:
        source = model_source(code_entry(args), noise_entry(args), args.model)
        size = source.only_size(args.dimension) if args.size is None else args.size
        if size is None:
            raise ValueError("--size is missing. Only a bicycle or CSS code needs none.")
        return source.setting(size, args.dimension, args.p)
    except TypeError as error:  # an option of the wrong kind
        raise ValueError(str(error)) from error


def decoder_options(args: argparse.Namespace) -> dict[str, Any]:
    return dict(map(_option, args.option))


def _option(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"--option {text}: write NAME=VALUE, such as rounds=5.")
    return name.strip(), parse_yaml(value)
