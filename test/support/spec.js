// A small spec whose every link is there, and a team that writes it.
import { result } from "./team.js";

export const IDEA = "A booking page for our meeting rooms";

export const requirement = (title, goals, more) => ({
  ...{ title, goals, priority: "must", description: `${title}, for any member.` },
  criteria: [`${title} works`],
  ...more,
});

export const story = (title, requirements, components, more) => ({
  ...{ title, requirements, components, size: "S", release: "later" },
  ...{ story: `As a member, I want to ${title.toLowerCase()}.`, criteria: [`${title} is tested`] },
  ...more,
});

export const contents = () => ({
  research: {
    ...{ summary: "Rooms are booked on paper.", users: ["Members"], constraints: [], assumptions: ["One office"] },
    ...{ repository: [], alternatives: [], risks: [], sources: [] },
  },
  brief: {
    ...{ name: "Rooms", summary: "Members book rooms themselves.", problem: "Rooms are booked twice." },
    users: [{ name: "Member", needs: "A free room" }],
    goals: [
      { goal: "No room is booked twice", measure: "No clash in a month" },
      { goal: "Rooms do not stand empty", measure: "Under 10% no-shows" },
    ],
    ...{ inScope: ["Booking"], outOfScope: ["Catering"], assumptions: [], openQuestions: [] },
  },
  requirements: {
    summary: "Booking comes first.",
    functional: [requirement("Book", [1]), requirement("Cancel", [2]), requirement("Pay", [2], { priority: "wont" })],
    nonFunctional: [requirement("Answer in 200 ms", [1])],
    terms: [],
  },
  architecture: {
    summary: "One process and one file.",
    components: [
      {
        ...{ name: "Server", kind: "service", responsibility: "Takes bookings.", requirements: [1, 2] },
        uses: [{ name: "Ledger", purpose: "keeps bookings" }],
      },
      { name: "Ledger", kind: "store", responsibility: "Keeps bookings.", requirements: [1], uses: [] },
    ],
    externals: [],
    entities: [{ name: "Booking", description: "One room for one hour.", fields: [{ name: "room", type: "text" }] }],
    interfaces: [{ name: "API", component: "Server", description: "For the page.", contract: "POST /bookings" }],
    qualities: [{ nonFunctional: 1, components: ["Ledger"], approach: "An index by room." }],
    records: [
      {
        ...{ title: "Use SQLite", context: "One office.", decision: "One file.", consequences: ["No server"] },
        alternatives: [{ option: "Postgres", whyNot: "More to run" }],
      },
    ],
  },
  epics: {
    summary: "Booking, then cancelling.",
    epics: [
      {
        ...{ title: "Booking", outcome: "Rooms can be booked." },
        stories: [
          story("Keep bookings", [1], [2], { release: "mvp" }),
          story("Book a room", [1], [1], { release: "mvp", dependsOn: [{ epic: 1, story: 1 }] }),
          story("Repeat a booking", [1], [1]),
        ],
      },
      {
        ...{ title: "Cancelling", outcome: "Rooms can be freed." },
        stories: [
          story("Cancel a booking", [2], [1], { dependsOn: [{ epic: 1, story: 2 }] }),
          story("Cancel a series", [2], [1]),
          story("Undo a cancellation", [2], [1]),
        ],
      },
    ],
    proofs: [{ nonFunctional: 1, epic: 1, story: 2 }],
  },
});

export const concern = (type, document, problem = `The ${document} is at fault`) => ({
  ...{ type, document, problem },
  fix: "Mend it.",
});

export const opinion = (more) => ({
  ...{ summary: "It will do.", rating: 4, concerns: [], completeness: 90, consistency: 90, depth: 90 },
  ...more,
});

/** `judge` is given a critic's view and the number of the discussion, and returns how its opinion is unusual. */
export function specTeam(judge = () => ({}), scripts = {}) {
  const writing = (document) => () => result(contents()[document]);
  return {
    researcher: writing("research"),
    "brief-writer": writing("brief"),
    "requirements-writer": writing("requirements"),
    "spec-architect": writing("architecture"),
    "story-writer": writing("epics"),
    "spec-critic": async ({ agent }) => {
      const [, view, number] = agent.split("-");
      return result(opinion(await judge(view, Number(number))));
    },
    ...scripts,
  };
}

/** The agents that were asked, in order, with each discussion as one entry. */
export const turnsIn = ({ requests }) => [
  ...new Set(requests.map(({ agent }) => agent.replace(/^critic-\w+/, "critics"))),
];

/** Commits a change to a file of the run's branch, as a person would, and goes back to the trunk. */
export function editByHand(repo, run, changes) {
  repo.git("checkout", "-q", run.branch);
  const edited = Object.entries(changes).map(([path, change]) => [path, change(repo.delivered(run, path).toString())]);
  const commit = repo.commit(Object.fromEntries(edited));
  repo.git("checkout", "-q", "trunk");
  return commit;
}
