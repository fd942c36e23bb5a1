"""The list of commands, and how their warnings and errors reach the user.

Each command imports what it needs only when it runs, so that `--help` answers at once.
"""

import warnings
from collections.abc import Sequence

import click

from sourcefront._cli import exit_codes
from sourcefront._cli.backtest import backtest
from sourcefront._cli.benchmark import benchmark
from sourcefront._cli.check import check
from sourcefront._cli.estimate import estimate
from sourcefront._cli.explain import explain
from sourcefront._cli.export import export
from sourcefront._cli.front import front
from sourcefront._cli.generate import generate
from sourcefront._cli.output import tell, warn
from sourcefront._cli.pick import pick
from sourcefront._cli.report import report
from sourcefront._cli.reproduce import reproduce
from sourcefront._cli.score import score
from sourcefront._cli.solve import solve
from sourcefront._cli.suite import suite
from sourcefront._cli.sweep import sweep
from sourcefront._cli.template import template
from sourcefront._cli.tune import tune
from sourcefront._cli.verify import verify
from sourcefront._cli.warm_up import warm_up
from sourcefront._core.errors import PYTHON_HINT, InputError, InputWarning, NoPlanError, SolverError
from sourcefront._core.watch import Watch
from sourcefront._version import __version__

COMMAND_GROUPS = {
    "For buyers": (template, check, solve, pick, explain, report, verify),
    "For judging risk": (estimate, backtest, sweep),
    "For modellers": (export, front),
    "For researchers": (generate, score, benchmark, suite, tune, reproduce),
    "After installing": (warm_up,),
}


class _CommandsByUser(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for title, commands in COMMAND_GROUPS.items():
            with formatter.section(title):
                formatter.write_dl(
                    [(f"{own.name:{width}}", own.get_short_help_str(80)) for own in commands]
                )


@click.group(
    cls=_CommandsByUser,
    commands=[command for group in COMMAND_GROUPS.values() for command in group],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Try: sourcefront solve example:case --gamma 1.5",
)
@click.version_option(__version__, message="sourcefront %(version)s")
def sourcefront() -> None:
    """From a table of quotes to every best trade-off between cost and time."""


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit code."""
    watch = Watch()
    with watch.noticing_interrupts():
        code = _exit_code(arguments)
    # Whatever was cut short, a script must not take the outcome for that of a whole run.
    return exit_codes.INTERRUPTED if watch.stop_reason else code


def _exit_code(arguments: Sequence[str]) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_: warn(str(message))
        try:
            code: int | None = sourcefront.main(
                arguments, "sourcefront", standalone_mode=False, obj=arguments
            )
            return code or exit_codes.SUCCESS
        except click.ClickException as error:
            error.show()
            return exit_codes.BAD_INPUT
        except click.Abort as abort:
            # click takes the end of any file for the user's wish to leave a prompt.
            if isinstance(abort.__cause__, EOFError):
                raise abort.__cause__ from None
            tell("Interrupted.")
            return exit_codes.INTERRUPTED
        except InputError as error:
            return _failed(exit_codes.BAD_INPUT, *error.problems)
        except NoPlanError as error:
            return _failed(exit_codes.NO_PLAN, str(error))
        except SolverError as error:
            return _failed(exit_codes.SOLVER_FAILED, str(error))
        except MemoryError:
            return _failed(exit_codes.SOLVER_FAILED, "There is not enough memory.")


def _failed(code: int, *problems: str) -> int:
    messages = (problem.rsplit(PYTHON_HINT, 1)[0] for problem in problems)
    tell("\n".join(f"Error: {message}" for message in messages))
    return code
