interface Waiting<Question, Result> {
  question: Question;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

/**
 * Gathers the questions of one turn of the event loop, and answers them together. Nothing is cached: every answer is
 * read after its question was asked.
 */
export function batched<Question, Result>(
  answerAll: (questions: Question[]) => Promise<Result[]>,
): (question: Question) => Promise<Result> {
  let waiting: Waiting<Question, Result>[] = [];

  function answer(): void {
    const batch = waiting;
    waiting = [];
    answerAll(batch.map(({ question }) => question)).then(
      (results) => batch.forEach(({ resolve }, at) => resolve(results[at] as Result)),
      (error: unknown) => batch.forEach(({ reject }) => reject(error)),
    );
  }

  return (question) =>
    new Promise((resolve, reject) => {
      if (waiting.push({ question, resolve, reject }) === 1) setImmediate(answer);
    });
}
