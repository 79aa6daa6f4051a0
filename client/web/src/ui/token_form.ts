import { TOKEN_SYNTAX } from "../gateway";
import { element } from "./dom";

/** A field for a token and a button. The field is emptied once `entered` has its text. */
export function tokenForm(entered: (token: string) => void): HTMLFormElement {
  const field = element("input", {
    type: "password",
    ariaLabel: "Token",
    placeholder: "Token",
    autocomplete: "off",
    required: true,
    pattern: ` *${TOKEN_SYNTAX} *`,
    title: "16 to 256 letters, digits and marks of ._~-",
  });
  const form = element("form", {}, field, element("button", { className: "primary" }, "Connect"));
  // The page and the viewer have style sheets of their own, and both show this form.
  Object.assign(form.style, { display: "flex", gap: "8px" });
  Object.assign(field.style, { flex: "1", minWidth: "0" });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const token = field.value.trim();
    field.value = "";
    entered(token);
  });
  return form;
}
