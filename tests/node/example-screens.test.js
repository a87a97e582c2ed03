// The example's other screens, and the command that starts it.

import assert from "node:assert/strict";
import { mkdtemp, readdir, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";

import { eventually, newPage, PATIENCE } from "./browser.js";
import { byKeyboard, inspect, useExample } from "./example.js";
import { startScript } from "./server.js";

const rig = useExample();

const button = (page, name) => page.getByRole("button", { name });
const viewAs = (page, label) => page.getByLabel("View as").selectOption({ label });

test("the teacher sees the class write, and a student only themselves", PATIENCE, async (t) => {
  const teacher = await rig.open(t, "class/team-owner");
  await teacher.getByText("0 of 8 writing").waitFor();
  await byKeyboard(button(teacher, "Simulate a class"));
  const student = await rig.open(t, "class/team-student");
  await student.getByRole("textbox").fill("눈이 왔다.");
  await teacher.getByText("8 of 8 writing").waitFor();
  await teacher.getByRole("listitem").filter({ hasText: "김하린" }).getByText("6 characters").waitFor();
  const speeds = process.env.SCREENSHOTS ? 10 : 3;
  const line = new RegExp(`^Characters a minute: \\d+(, \\d+){${speeds - 1}}`);
  await teacher.getByRole("img", { name: line }).nth(6).waitFor();
  assert.equal(await student.getByRole("listitem").count(), 1);
  await inspect(teacher, "class");
  await inspect(student, "class-student");
});

test("a guide shows its places to all, and its reviews to members", PATIENCE, async (t) => {
  const page = await rig.open(t, "guide/visitor");
  await page.getByText("Reviews are for members").waitFor();
  await inspect(page, "guide-visitor");
  await viewAs(page, "Applicant");
  await page.getByText("once the owner has approved you").waitFor();
  await viewAs(page, "Member");
  await page.getByRole("list", { name: "Reviews" }).getByRole("listitem").first().waitFor();
  await inspect(page, "guide-member");

  const places = page.locator("summary");
  await byKeyboard(button(page, "More places"));
  await places.nth(15).waitFor();
  const name = await places.nth(15).locator("b").first().textContent();
  await page.getByRole("searchbox").fill(name);
  await places.nth(7).waitFor({ state: "detached" });
  await places.getByText(name, { exact: true }).first().waitFor();
});

test("cards are reviewed by keyboard, and the heatmap counts them", PATIENCE, async (t) => {
  const page = await rig.open(t, "cards/learner");
  await byKeyboard(button(page, "Start a session"));
  const squares = () => page.locator(".heatmap rect").allTextContents();
  const total = async () => (await squares()).reduce((sum, one) => sum + Number(one.slice(11)), 0);
  const before = await total();
  for (const key of ["Space", "4"]) {
    await page.locator(":focus", { hasText: "Show the answer" }).waitFor();
    await page.keyboard.press("Space");
    await page.locator(":focus", { hasText: "Good" }).waitFor();
    await page.keyboard.press(key);
  }
  await eventually(async () => assert.equal(await total(), before + 2));
  await button(page, "Show the answer").click();
  await inspect(page, "cards");
});

test("plans show their limits, and how much is used", PATIENCE, async (t) => {
  const page = await rig.open(t, "plans/space-owner");
  await page.getByRole("heading", { name: "Pro Your plan" }).waitFor();
  await inspect(page, "plans");
  await viewAs(page, "Free host");
  await page.getByText("0 of 1", { exact: true }).waitFor();
  await byKeyboard(button(page, "Create"));
  await page.getByRole("alert").getByText("blank").waitFor();
  await page.getByLabel("Name of a new space").fill("Book club");
  await page.keyboard.press("Enter");
  await page.getByText("no room for another space").waitFor();
  await viewAs(page, "Visitor");
  await page.getByText("Sign in to see your usage").waitFor();
  await page.getByRole("heading", { name: "Premium" }).waitFor();
});

test("one command starts it all, and leaves nothing behind", PATIENCE, async (t) => {
  const TMPDIR = await mkdtemp(join(tmpdir(), "moim-"));
  const { match, stop } = await startScript("scripts/example", [], /example: +(\S+)/, { TMPDIR });
  t.after(() => stop().then(() => rm(TMPDIR, { recursive: true })));
  const page = await newPage(t, rig.browser);
  await page.goto(new URL(match[1]).origin);
  await page.getByText("Open the link that scripts/example printed").waitFor();
  await page.goto(match[1]);
  await page.getByText("1 of 6 here").waitFor();
  assert.doesNotMatch(page.url(), /key=/);
  await stop();
  assert.deepEqual((await readdir(TMPDIR)).filter((name) => name.includes("example")), []);
});
