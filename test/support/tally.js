/** Ends the output with one plain line. A file that did not load and an error outside any test count as failures. */
export default class Tally {
  onTestRunEnd(modules, unhandledErrors) {
    const states = modules.flatMap((module) => [...module.children.allTests()].map((test) => test.result().state));
    const count = (state) => states.filter((each) => each === state).length;
    const broken = modules.filter((module) => module.errors().length).length + unhandledErrors.length;
    const skipped = count("skipped") ? `, ${count("skipped")} skipped` : "";
    process.once("exit", () => console.log(`${count("passed")} passed, ${count("failed") + broken} failed${skipped}`));
  }
}
