const NESTED = ["paragraph", "codeBlock", "bulletList", "orderedList"];
const INLINE = ["text", "hardBreak"];

const CHILDREN = {
  doc: [...NESTED, "heading", "blockquote", "rule", "table"],
  paragraph: INLINE,
  heading: INLINE,
  codeBlock: ["text"],
  blockquote: NESTED,
  bulletList: ["listItem"],
  orderedList: ["listItem"],
  listItem: NESTED,
  table: ["tableRow"],
  tableRow: ["tableHeader", "tableCell"],
  tableHeader: NESTED,
  tableCell: NESTED,
};

/** Why Jira would refuse a document, if it would. Of its nodes, only those that Waggle may write are let through. */
export function faultIn(document) {
  if (document?.type !== "doc" || document.version !== 1) return "The value must be an Atlassian document.";
  if (JSON.stringify(document).length > 32_767) return "CONTENT_LIMIT_EXCEEDED";
  return isValid(document) ? undefined : "INVALID_INPUT";
}

function isValid({ type, text, marks = [], content = [] }) {
  const names = marks.map((mark) => mark.type);
  if (new Set(names).size < names.length) return false;
  if (names.includes("code") && names.some((name) => name !== "code" && name !== "link")) return false;
  if (type === "text") return Boolean(text);
  if (type === "listItem" && content[0]?.type.endsWith("List")) return false;
  if (content.length === 0) return !CHILDREN[type] || CHILDREN[type].includes("text");
  return content.every((child) => CHILDREN[type]?.includes(child.type) && isValid(child));
}
