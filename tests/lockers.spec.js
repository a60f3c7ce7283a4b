// A bank locker, from its request to its end.

import { demoPerson, downloaded, inPortal, saved } from "./support/desk.js";
import { inspect, total, transferred } from "./support/looks.js";
import { fill, follow, heading, open, press, removeRow, sees } from "./support/people.js";
import { sealmark } from "./support/server.js";
import { expect, test } from "./support/test.js";

const state = (page, name) => expect(page.locator(".states [aria-current]")).toHaveText(name);
const offers = (page, names) => expect(page.locator("main button:not(.copyable *):visible")).toHaveText(names);

test("a locker is requested, reviewed, filled, opened to a stranger, read, released and terminated", async ({ serve, profile }) => {
  test.slow();
  const server = await serve({ command: "demo", flags: ["--spaces", "lockers,approvals"] });
  const [owner, agent, stranger] = await Promise.all(["customer", "banker", "clerk"].map(async (name) => demoPerson(await profile(), server, name)));
  const [name, content] = ["Share <b>certificates</b>", Buffer.from("400 shares in a carob mill")];

  await open(owner, "/desk/lockers");
  await inspect(owner, "lockers");
  await follow(owner, "New locker");
  await fill(owner, { "Name of the locker": name });
  await inspect(owner, "new-locker");
  await press(owner, "Ask for the locker");
  await state(owner, "Requested");
  await offers(owner, ["Refresh", "Cancel the request"]);

  await open(agent, "/desk/notifications");
  await follow(agent, name);
  await offers(agent, ["Begin the review", "Reject", "Refresh"]);
  await press(agent, "Begin the review");
  await state(agent, "Documents under review");
  await agent.getByLabel("Choose a document").setInputFiles({ name: "shares.txt", mimeType: "text/plain", buffer: content });
  await agent.getByLabel("Choose a document").setInputFiles({ name: "copy.txt", mimeType: "text/plain", buffer: content });
  await fill(agent, { "Locker identifier": "DB-7" });
  await press(agent, "Put them in the locker");
  await sees(agent, "“copy.txt” was not added. It is the same file as “shares.txt”.");
  await inspect(agent, "locker-review");
  await removeRow(agent.getByRole("button", { name: "Remove" }).last());
  await press(agent, "Put them in the locker");
  await state(agent, "Available to share");

  await press(owner, "Refresh");
  const link = await owner.locator("code", { hasText: "/desk/locker?" }).textContent();
  await inspect(owner, "locker");
  await stranger.goto(link);
  await fill(stranger, { Password: "demo password" });
  await press(stranger, "Unlock");
  await fill(stranger, { Purpose: "A loan application" });
  await expect(stranger.getByRole("main")).not.toContainText(/shares\.txt|DB-7/);
  await inspect(stranger, "locker-door");
  await press(stranger, "Ask for access");
  await sees(stranger, "You are told when Demo Customer has answered.");

  await press(owner, "Refresh");
  await state(owner, "Request pending");
  await sees(owner, "A loan application");
  await inspect(owner, "locker-request");
  await press(owner, "Accept");
  await state(owner, "Being shared");

  await press(stranger, "Refresh");
  await sees(stranger, "Anybody else's is left out.");
  await inspect(stranger, "locker-third-party");
  await follow(stranger, "shares.txt");
  await sees(stranger, "Checked on this device: it is the file that was signed.");
  await inspect(stranger, "locker-document");
  expect(await downloaded(stranger)).toEqual(content);
  await stranger.goBack();
  await press(stranger, "Release my access");
  await press(stranger, "Yes, release it");
  await sees(stranger, "Given up");
  await stranger.goForward();
  await heading(stranger, "Your access");
  await expect(stranger.getByRole("main")).not.toContainText("shares.txt");

  await press(owner, "Refresh");
  await state(owner, "Available to share");
  await press(owner, "Terminate");
  await press(owner, "Yes, terminate");
  await state(owner, "Terminated");
  await offers(owner, ["Refresh"]);
  await expect(owner.locator(".timeline li")).toHaveCount(7);
  await owner.getByText("Check it without this server").click();
  expect(await sealmark("verify", await saved(owner, "Export as a bundle"), "--trust", server.did)).toMatchObject({ code: 3, stdout: expect.stringContaining("This locker has been terminated.") });
});

test("lockers are fetched when they are opened, also after a failure, and nothing of the desk is fetched twice", async ({ serve, profile }) => {
  const server = await serve({ command: "demo", flags: ["--spaces", "lockers,approvals"] });
  const page = await profile();
  await page.route(/split_records\.wasm/, (route) => route.abort());
  await demoPerson(page, server, "clerk");
  await heading(page, "My chains");
  await open(page, "/desk/lockers");
  await sees(page, "This part of the app did not load.");
  await page.unrouteAll();
  const fetched = await transferred(page, () => press(page, "Try again").then(() => heading(page, "Lockers")));
  console.log(`lockers and health, on demand: ${total(fetched)} bytes`);
  expect(total(fetched)).toBeLessThan(260_000);
  await follow(page, "New locker");
  await heading(page, "New locker");
  await expect(page.getByRole("banner")).toHaveCount(1);
  await expect(page.getByRole("banner")).toContainText("Demo Clerk");

  await open(page, "/desk/notifications");
  await page.goBack();
  await heading(page, "New locker");
  await press(page, "Sign out");
  await expect(page).toHaveURL(`${server.url}/desk`);
});

test("an owner is told that their agent is gone, and cancels the request", async ({ serve, profile }) => {
  const server = await serve({ command: "demo", flags: ["--spaces", "lockers,approvals"] });
  const [owner, admin] = [await demoPerson(await profile(), server, "customer"), await inPortal(await profile(), server)];
  await open(owner, "/desk/lockers");
  await follow(owner, "New locker");
  await fill(owner, { "Name of the locker": "Shares" });
  await press(owner, "Ask for the locker");
  await state(owner, "Requested");
  await open(admin, "/portal/people");
  await follow(admin, "Demo Banker");
  await press(admin, "Deactivate");
  await press(admin, "Yes, deactivate");
  await sees(admin, "Deactivated");

  await press(owner, "Refresh");
  await sees(owner, "Demo Banker can no longer act for the bank.");
  await inspect(owner, "locker-agent-gone");
  await press(owner, "Cancel the request");
  await press(owner, "Yes, cancel the request");
  await sees(owner, "Demo Customer cancelled the request.");
  await offers(owner, ["Refresh"]);
});
