import { render } from "preact";
import { keepToken } from "./data/token.ts";
import { App } from "./shell/app.tsx";
import { watchRoute } from "./shell/route.ts";
import { restoreTheme } from "./shell/theme.tsx";

keepToken();
watchRoute();
restoreTheme();
render(<App />, document.body.appendChild(document.createElement("div")));
