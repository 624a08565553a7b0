import { start } from "./app.js";
import { service } from "./service.js";
import { actions } from "./views/actions.js";
import { changes } from "./views/changes.js";

start(service(), { changes: { label: "Changes", draw: changes }, actions: { label: "Actions", draw: actions } });
