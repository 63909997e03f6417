// A row of the suite's table.

const SHOWN_PROBLEMS = 3;

export const count = (value) => Math.round(value).toLocaleString('en-US');

/** It passes if there are no problems. `counts` says what was looked at, so that an empty pass shows. */
export function verdict(check, counts, problems = []) {
  const listed = problems.slice(0, SHOWN_PROBLEMS);
  if (problems.length > listed.length) listed.push(`${count(problems.length - listed.length)} more`);
  return { check, passed: problems.length === 0, problems, detail: [counts, ...listed].join('; ') };
}

/** The problems of a single condition. */
export const unless = (holds, problem) => (holds ? [] : [problem]);
