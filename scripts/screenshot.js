// Makes docs/images/dashboard.png: a real run in the real dashboard, with a scripted model. It needs `chromium`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { launch, openDashboard } from "../test/support/browser.js";
import { until } from "../test/support/processes.js";
import { Repository } from "../test/support/repository.js";
import { CLI, Rig } from "../test/support/rig.js";
import { PRICES, SHOP, showcaseReply, TASK } from "../test/support/showcase.js";
import { ROOT } from "./sources.js";

const rig = await Rig.open({}, showcaseReply);
let [server, browser] = [];
try {
  rig.repo = Repository.create(join(rig.root, "storefront"), rig.env, SHOP);
  rig.configure({ prices: PRICES });
  const { id } = await rig.json(["run", TASK, "--pipeline", "standard", "--budget", "5", "--yes", "--detach"]);
  await until("the fixer", () => rig.model.requests.some(({ role, turn }) => role === "fixer" && turn), 300_000);
  const options = { cwd: rig.repo.path, env: rig.env, stdio: ["ignore", "pipe", "ignore"] };
  server = spawn(process.execPath, [CLI, "serve", "--port", "0", "--json"], options);
  const { url, token } = JSON.parse((await once(server.stdout, "data"))[0]);
  browser = await launch();
  const page = await openDashboard(browser, url, token, {
    viewport: { width: 1400, height: 900 },
    deviceScaleFactor: 1.5,
  });
  await page.go(`/runs/${id}`);
  await page.see("Critical path");
  await page.screenshot({ path: join(ROOT, "docs/images/dashboard.png") });
} finally {
  await browser?.close();
  server?.kill();
  await rig.close();
}
