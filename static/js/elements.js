// Makes an element with the given properties, such as `id`, `className` and `textContent`.

export function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}
