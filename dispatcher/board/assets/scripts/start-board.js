import { start } from "./app.js";
import { service } from "./service.js";
import { actions } from "./views/actions.js";

start(service(), { actions: { label: "Actions", draw: actions } });
