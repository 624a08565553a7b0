import { start } from "./app.js";
import { recording } from "./recording.js";

start(await recording());
