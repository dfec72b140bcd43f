#![doc = include_str!("../README.md")]

mod layout;
mod scene;
mod svg;
mod turning;

use mapf_core::{Instance, Plan, Violation};

use scene::Scene;

/// A plan, laid out for drawing.
pub struct View(Scene);

impl View {
    /// Fails only if the plan lacks a path on the graph for each agent.
    pub fn new(title: &str, instance: &Instance, plan: &Plan) -> Result<Self, Violation> {
        Scene::new(title, instance, plan).map(Self)
    }

    /// Why the plan is invalid, in words.
    pub fn first_fault(&self) -> Option<&str> {
        self.0.faults.first().map(|fault| fault.text.as_str())
    }

    /// A web page that plays the plan.
    pub fn html(&self) -> String {
        let data =
            serde_json::to_string(&self.0).expect("a scene holds only lists, numbers and text");
        // With no `<` in the data, no name can end its element.
        let data = data.replace('<', "\\u003c");
        let (body, script) = (include_str!("page.html"), include_str!("player.js"));
        let data = format!("<script id=\"scene\" type=\"application/json\">{data}</script>");
        format!("{body}{data}\n<script type=\"module\">\n{script}</script>\n")
    }

    /// The whole plan in one picture.
    pub fn svg(&self) -> String {
        svg::draw(&self.0)
    }
}
