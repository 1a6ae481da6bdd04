"""`synth KIND`: each family's generators become sub-commands, with their arguments as options."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_args

import typer
from typer.core import TyperGroup

from jaxa_stac.errors import UsageError


def _generators() -> dict[str, Callable[..., Path]]:
    from jaxa_stac.products.registry import families

    return {kind: generate for family in families() for kind, generate in family.generators().items()}


def _as_command(kind: str, generate: Callable[..., Path]) -> Any:
    def command(output: Path, **arguments: Any) -> None:
        from jaxa_stac.catalog.hrefs import output_folder

        try:
            typer.echo(generate(output_folder(output), **arguments))
        except ValueError as error:
            raise UsageError(str(error)) from error

    first, *others = inspect.signature(generate, eval_str=True).parameters.values()
    folder = Annotated[Path, typer.Option("--output", metavar="DIR", help="The folder to write into.")]
    parameters = [first.replace(name="output", annotation=folder)]
    for parameter in others:
        value_type, help_text = get_args(parameter.annotation)
        parameters.append(parameter.replace(annotation=Annotated[value_type, typer.Option(help=help_text)]))
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    single = typer.Typer(add_completion=False, rich_markup_mode=None)
    single.command(kind, help=inspect.getdoc(generate))(command)
    return typer.main.get_command(single)


class _Kinds(TyperGroup):
    """Loads the families only once `synth` itself is run."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(_generators())

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        generate = _generators().get(cmd_name)
        return _as_command(cmd_name, generate) if generate else None


app = typer.Typer(cls=_Kinds, no_args_is_help=True, subcommand_metavar="KIND --output DIR", rich_markup_mode=None)


@app.callback()
def synth() -> None:
    """Write synthetic products that conform."""
