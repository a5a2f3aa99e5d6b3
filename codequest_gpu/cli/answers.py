"""What `solve` prints and writes, for one code and for many. Each function returns the exit status."""

import json
import sys
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import KW_ONLY, replace
from pathlib import Path
from typing import TYPE_CHECKING

from codequest_gpu import formats
from codequest_gpu.api.searching import Question
from codequest_gpu.cli.outcome import outcome_of, say_stopped
from codequest_gpu.cli.terminal import say, search_display
from codequest_gpu.codes.result import SolveResult
from codequest_gpu.errors import ClusterError, InputError, with_flags
from codequest_gpu.options import OutputOptions
from codequest_gpu.views.code import code_lines, one_line

if TYPE_CHECKING:
    from codequest_gpu.api.screening import Failure


class Answers(OutputOptions):
    """How to print the results of a question. A `solve` is called with the `status=` that shows its progress."""

    _: KW_ONLY
    question: Question

    def one(self, solve: Callable[..., SolveResult], labels: Sequence[str] | None, checkpoint: Path | None) -> int:
        result, status, failure = outcome_of(solve, self.question.is_answered)

        # The file comes first, as printing may never end or end the process. If it fails, the result is still printed.
        if self.output is not None:
            try:
                _write(result, Path(self.output), self.output_format)
            except InputError as error:
                failure = error
        if self.as_json:
            json.dump(result.to_json(), sys.stdout, indent=1)
            print()
        else:
            brief = sys.stdout.isatty() if self.full is None else not self.full
            _print(code_lines(result, self.question.optimize, self.question.has_distances(result), labels, brief))
        sys.stdout.flush()
        if status and not (result.exact and self.question.is_answered(result)):
            if status == 3 and result.automorphisms and result.automorphisms.order is None:
                say("The automorphism group was out of reach, so its order is only a bound.")
            if (missing := self.question.uncounted(result)) and self.question.has_distances(result):
                say_stopped(status, f"{' and '.join(missing)} could not be found", None)
            elif status != 3 or not (result.exact and result.automorphisms):
                say_stopped(status, "some distances are only bounds", checkpoint)
        if failure:
            raise failure
        return status

    def many(self, solve: Callable[..., Generator["SolveResult | Failure", None, None]]) -> int:
        count, unsettled, failures = 0, 0, list[int]()
        try:
            with search_display() as display, closing(solve(status=display.status)) as results:
                for result in results:
                    count += 1
                    display.finished(count)
                    self._print_one_of_many(result)
                    if isinstance(result, SolveResult):
                        unsettled += not self.question.is_answered(result)
                    else:
                        failures.append(result.exit_status)
        except (KeyboardInterrupt, ClusterError) as stop:
            if isinstance(cut_short := getattr(stop, "result", None), SolveResult):
                self._print_one_of_many(cut_short)
            if isinstance(stop, ClusterError):
                raise
            say(f"Interrupted after {count:,} of the codes.")
            return 130
        if unsettled:
            lack = "some distances are only bounds" + ", or counts missing" * (
                self.question.count or self.question.enumerator
            )
            say(f"The time limit was reached for {unsettled:,} of {count:,} codes: {lack}.")
        if failures:
            say(f"error: no result for {len(failures):,} of {count:,} codes")
        return min(failures, default=3 if unsettled else 0)

    def _print_one_of_many(self, result: "SolveResult | Failure") -> None:
        if not isinstance(result, SolveResult):
            result = replace(result, error=with_flags(result.error))
            say(f"error: {result.error}")
        if self.as_json:
            print(json.dumps(result.to_json()))
        elif isinstance(result, SolveResult):
            answered = self.question.has_distances(result)
            print(one_line(result, self.question.optimize, answered))
            if self.full:
                _print([*code_lines(result, self.question.optimize, answered), ""])
        sys.stdout.flush()


def _print(lines: Iterable[str]) -> None:
    sys.stdout.writelines(f"{line}\n" for line in lines)


def _write(result: SolveResult, output: Path, format: str | None) -> None:
    formats.write_code(result, output, format)
    *others, last = map(str, formats.output_files(output, format))
    written = f"{', '.join(others)} and {last}" if others else last
    caveat = formats.output_caveat(output, format)
    say(f"Wrote {written}. {caveat}" if caveat else f"Wrote {written}")
