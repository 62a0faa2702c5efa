"""`steadystate completion`."""

import click
from click.shell_completion import get_completion_class

from steadystate.cli.command import command
from steadystate.storage.streams import write_stdout


@command
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(context: click.Context, shell: str) -> None:
    """Print the script that makes Tab complete commands.

    \b
    In ~/.bashrc:                  eval "$(steadystate completion bash)"
    In ~/.zshrc:                   eval "$(steadystate completion zsh)"
    In ~/.config/fish/config.fish: steadystate completion fish | source
    """
    maker = get_completion_class(shell)
    assert maker is not None
    write_stdout(maker(context.find_root().command, {}, "steadystate", "_STEADYSTATE_COMPLETE").source().encode())
