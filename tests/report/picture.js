// Makes docs/images/report.png from the top of a report:
//   node tests/report/picture.js results/fracture_injection [FIELD] [FRACTURE FIELD]

import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { launch, root } from "./browser.js";

const [folder, field = "Saturation", overlay = "State"] = process.argv.slice(2);
const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, deviceScaleFactor: 1.5 });
await page.goto(pathToFileURL(resolve(folder, "report.html")).href);
await page.waitForSelector("body.ready");
await page.selectOption("#field", { label: field });
await page.selectOption("#overlay", { label: overlay });
const height = await page.$eval("#rock", (section) => section.getBoundingClientRect().bottom + 14);
const clip = { x: 0, y: 0, width: 1200, height };
await page.screenshot({ path: join(root, "docs/images/report.png"), fullPage: true, clip });
await browser.close();
