import { answerTask, cancelTasks, lookAtTasks } from "./children.ts";
import { combineTasks, isUndone, mergeTask } from "./merge.ts";
import { resumeTask, startTask } from "./start.ts";

export const BATCH_STEPS = {
  startTask,
  resumeTask,
  lookAtTasks,
  answerTask,
  cancelTasks,
  mergeTask,
  combineTasks,
  isUndone,
};
