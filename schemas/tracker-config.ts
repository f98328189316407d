import * as z from "zod";
import { Duration } from "./config-fields.ts";
import { DEFAULT_FOLLOWING } from "./following-rules.ts";
import { IssueStates, TrackerName } from "./issue.ts";

const Address = z.url({ protocol: /^https?$/ });
const TokenCommand = z
  .string()
  .min(1)
  .describe("A command that prints the token, for one that expires. It takes the place of the variable.");

/** In `config.yaml`: where the trackers are. A repository has no say in that. */
export const TrackerSites = {
  github: z
    .strictObject({
      apiUrl: Address.describe("As `GITHUB_API_URL`, such as `https://HOST/api/v3` for Enterprise Server."),
      hosts: z.array(z.string()).describe("Other names that remotes have for its host, such as an SSH alias."),
      tokenCommand: TokenCommand,
    })
    .partial()
    .optional(),
  jira: z
    .strictObject({
      url: Address.describe("As `JIRA_BASE_URL`: the site, such as `https://NAME.atlassian.net`."),
      email: z.string().describe("As `JIRA_EMAIL`: whose token `JIRA_API_TOKEN` is."),
      tokenCommand: TokenCommand,
    })
    .partial()
    .optional(),
  linear: z
    .strictObject({ apiUrl: Address.describe("As `LINEAR_API_URL`."), tokenCommand: TokenCommand })
    .partial()
    .optional(),
};

/** In `waggle.yaml`. */
export const TrackerConfig = z
  .strictObject({
    kind: TrackerName.describe("Where new issues go, and whose `PROJ-42` is meant. Default `github`."),
    project: z.string().max(200).describe("The Jira project or Linear team for new issues, by its key."),
    states: IssueStates.partial(),
    fileDeferred: z.boolean().describe("Whether deferred findings become issues. Default `false`."),
  })
  .partial();
export type TrackerConfig = z.infer<typeof TrackerConfig>;

const Bot = z.strictObject({
  login: z.string().min(1).max(100).describe("A review bot's name on GitHub."),
  command: z.string().max(200).optional().describe("The comment that starts it. Without one, its review is requested."),
});

export const FollowConfig = z
  .strictObject({
    interval: Duration.describe(`The longest wait between two looks. Default \`${DEFAULT_FOLLOWING.interval}\`.`),
    ciGrace: Duration.describe(
      `After this long with no CI result, "no CI" is reported. Default \`${DEFAULT_FOLLOWING.ciGrace}\`.`,
    ),
    bots: z.array(Bot).max(10).describe("Asked to review each new head, as is any bot that has reviewed before."),
    deployment: z.string().max(255).describe("The environment whose deployment of the merge is waited for."),
    deploymentWait: Duration.describe(`For how long at most. Default \`${DEFAULT_FOLLOWING.deploymentWait}\`.`),
  })
  .partial();
export type FollowConfig = z.infer<typeof FollowConfig>;
