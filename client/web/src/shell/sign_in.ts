// The token page, and the dialog that changes or forgets the token.

import { DescribeServerResponseSchema, Role } from "../../gen/afar/v1/service_pb";
import { Gateway } from "../gateway";
import { Code, Failure } from "../stream/failure";
import { setToken } from "../token";
import { button, element } from "../ui/dom";
import { sentence } from "../ui/text";
import { tokenForm } from "../ui/token_form";
import { alertLine, box, notice, openDialog } from "./parts";
import type { Visit } from "./router";

const KEEPING = "It stays in this tab, and never goes into a link.";

function adopt(token: string, visit: Visit): void {
  setToken(token);
  if (!visit.signal.aborted) visit.restart();
}

/** A token is tried first, so that a slip of the hand does not cost the one in use. */
function checkedForm(visit: Visit): HTMLElement {
  const problem = alertLine();
  const form = tokenForm((token) => {
    problem.textContent = "";
    new Gateway(visit.gateway.base, token).get("v1/server", DescribeServerResponseSchema).then(
      () => adopt(token, visit),
      (error: unknown) => {
        const { code, message } = Failure.fromThrown(error);
        const refused = code === Code.UNAUTHENTICATED;
        problem.textContent = refused ? "The server refused that token." : sentence(message);
      },
    );
  });
  return box("sign-in", form, problem);
}

export function tokenPage(visit: Visit): HTMLElement {
  const why = visit.gateway.token
    ? "The server no longer accepts the token that this tab had."
    : "This server shows its scenes only to those who have a token from its operator.";
  return notice("key", "Enter your token", `${why} ${KEEPING}`, checkedForm(visit));
}

export function openAccountDialog(role: Role, visit: Visit): void {
  const { token } = visit.gateway;
  const rights =
    role === Role.ADMIN
      ? "You have an admin's token, and may enter another."
      : "You may view scenes. An admin's token lets you upload them, and see who is streaming.";
  const signOut = button("Sign out", () => adopt("", visit));
  signOut.hidden = !token;
  const close = button("Close", () => dialog.close());
  const content = [
    element("p", { className: "faint" }, `${rights} ${KEEPING}`),
    checkedForm(visit),
    box("actions", signOut, close),
  ];
  const dialog = openDialog(token ? "Your token" : "Sign in", content, visit.signal);
}
