/** Fill the element with this part of the page. */
export function mount(element) {
  element.replaceChildren();
}
